"""Readers and writers of other people's formats. They take and give text or words, and open nothing."""
