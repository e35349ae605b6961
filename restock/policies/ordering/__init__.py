"""From the quantity that a line needs to an order that a supplier will take."""
