"""The parser: its stages, and the plug-ins and endpoints that can stand in for them."""
