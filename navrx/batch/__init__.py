"""A receiver over an archive: find the recordings, run each as a task on a Dask cluster, and sum them up."""
