"""The stages of the ILS receivers: tuner, carriers, indicator; and beside them audio and ident."""
