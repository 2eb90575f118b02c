"""The pages: a blueprint for each, which translates requests and calls one function."""
