"""The code behind cvgeom.dask, which makes a large result tile by tile.

`stores` opens an array, and `sources` divides it into cells and reads windows of it. `footprints`
finds the cells that a tile reads. `jobs` fills a tile, with the help of `antialias`, and `graphs`
makes a Dask task for each tile.
"""
