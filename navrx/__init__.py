"""The navrx application: sources, outputs, the command line and the conformance tests."""
