"""Running jobs in other processes, which Cancel can kill.

workers                the interface, and jobs run one by one in this process
opening                the workers that the settings ask for
local, process, child  this computer's cores: the pool, one process as its parent sees it, and its program
wire, killing          messages between them, and ending a process with all that it started
cluster, cluster_task  a Dask cluster
precompiling           compiles kernels ahead on a first run
"""
