"""Where blocks are planned: on threads, or on a Dask cluster."""
