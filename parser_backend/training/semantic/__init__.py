"""Training a layer's own heads on the states and the syntax of a finished, frozen encoder.

A layer's `train(job)` takes these steps:

    syntaxes = job.encoder.read(job.encoder.tokenise(sentences))
    reader = WordReader.learn(job, syntaxes)      # Its `context` is one of the layer's heads.
    fit(heads, draw_examples, losses, job)
    export_head(...), write_table(...)            # The layer's other heads, and its tables.
    reader.export(syntaxes[0], job)               # Last, since it marks the folder as finished.
"""
