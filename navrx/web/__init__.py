"""The live instrument page. Events update a present state, which browsers fetch at their own pace."""

from navrx.web.page import Page

__all__ = ["Page"]
