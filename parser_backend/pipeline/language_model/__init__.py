"""A language model as a parser, through the OpenAI-compatible chat protocol."""
