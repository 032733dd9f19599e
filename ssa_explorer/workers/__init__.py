"""Where runs compute: the queue, the worker processes and Dask."""
