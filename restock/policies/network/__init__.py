"""Stock at many locations, for arrays of series: pools, depots and the moves between them."""
