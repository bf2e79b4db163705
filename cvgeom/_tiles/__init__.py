"""cvgeom.dask's way of making a result tile by tile."""
