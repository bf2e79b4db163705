"""Times cvgeom beside its peers. See docs/performance.md."""
