"""Consumers of the event stream: the terminal, files and sockets."""
