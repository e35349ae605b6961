"""Turn a sales history into purchase orders."""
