"""One state-space model for all the stocks of an ESU: correlated random walks with drift, seen with noise.

References
----------
The default model of NOAA's R package NWCTrends, which fits it with MARSS.
"""
