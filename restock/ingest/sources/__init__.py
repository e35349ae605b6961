"""Open each container as a grid of cells, without regard to what the cells mean."""
