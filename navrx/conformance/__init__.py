"""The standards' own tests, run on the real receivers.

Each standard is a subpackage whose `CHECKS` lists its checks in the order of the clauses.
"""
