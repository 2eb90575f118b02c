"""Two short documents in CorefUD."""

_ROWS = """\
# newdoc id = ferry
# global.Entity = eid-etype-head-other
# sent_id = ferry-1
# text = Ana met Bo
1 Ana Ana PROPN _ _ 2 nsubj _ Entity=(e1-person-1)
2 met meet VERB _ _ 0 root _ _
3 Bo Bo PROPN _ _ 2 obj _ Entity=(e2-person-1)

# sent_id = ferry-2
# text = They took her boat
1 They they PRON _ _ 2 nsubj _ Entity=(e3-person-1)|SplitAnte=e1<e3,e2<e3
2 took take VERB _ _ 0 root _ _
3 her her PRON _ _ 4 nmod:poss _ Entity=(e4-object-2(e1-person-1)
4 boat boat NOUN _ _ 2 obj _ Entity=e4)

# sent_id = ferry-3
# text = She raised the sail
1 She she PRON _ _ 2 nsubj _ Entity=(e1-person-1)
2 raised raise VERB _ _ 0 root _ _
3 the the DET _ _ 4 det _ Bridge=e4<e5:part|Entity=(e5-object-2
4 sail sail NOUN _ _ 2 obj _ Entity=e5)

# newdoc id = mill
# sent_id = mill-1
# text = Mills turn
1 Mills mill NOUN _ _ 2 nsubj _ Entity=(e6-object-1)
2 turn turn VERB _ _ 0 root _ _

# sent_id = mill-2
# text = They creak
1 They they PRON _ _ 2 nsubj _ Entity=(e6-object-1)
2 creak creak VERB _ _ 0 root _ _

"""
COREFUD = "".join(
    line if line.startswith("#") else line.replace(" ", "\t") for line in _ROWS.splitlines(True)
)

BAKERY = (
    "Maria Lopez opened a bakery in Porto. She bakes bread at dawn and the bakery sells it."
    " Customers love her bread."
)


def chains_in(items):
    chains = {}
    for item in items:
        for mention in item.annotation("coref").value:
            text = " ".join(item.sentence.words[word] for word in mention.words)
            chains.setdefault(mention.entity, []).append(text)
    return list(chains.values())
