"""How a decoder refuses bytes that cannot be what they claim to be."""


class Malformed(ValueError):
    """The information frame contradicts its own format."""


DAMAGE = (Malformed, EOFError)  # a bit reader raises the second where a frame stops short
