"""The live instrument page. Events update a present state, which browsers fetch at their own pace."""
