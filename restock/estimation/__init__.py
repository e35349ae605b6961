"""Sales and deliveries in, probability distributions out."""
