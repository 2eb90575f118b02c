from parser_backend.training.data.corpora import fingerprint, read_corpora


def test_nothing_that_is_scored_is_trained_on(data):
    corpora = read_corpora(data, held_out_tweets=100)
    all_splits = (corpora.treebank, corpora.tweebank, corpora.tagged_tweets)
    trained = {fingerprint(item) for splits in all_splits for item in splits.train}
    scored = {fingerprint(item) for splits in all_splits for item in splits.dev + splits.test}
    assert len(trained) > 12_000
    assert not trained & scored
    assert [len(splits.test) for splits in all_splits] == [2077, 201, 259]
    assert len(set(map(fingerprint, corpora.tweebank.dev))) == 100
