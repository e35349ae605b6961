"""The monthly shop: lost sales, instant delivery, and holding paid on opening stock."""
