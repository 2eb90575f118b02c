from parser_backend.decoding.repair import FAULT_COST, RepairCandidate, repair


def decoder(scores, faulty, calls):
    def decode(bans):
        calls.append(bans)
        best = max(scores.keys() - bans, key=scores.get, default=None)
        if best is None:
            return None
        return RepairCandidate(
            best, scores[best], int(best in faulty), {best: 0} if best in faulty else {}
        )

    return decode


def repaired(scores, faulty, attempts=10):
    calls = []
    decode = decoder(scores, faulty, calls)
    return repair(decode(frozenset()), decode, attempts), len(calls) - 1


def test_a_sound_structure_costs_no_further_decoding():
    assert repaired({"a": 0, "b": -1}, faulty="b") == ("a", 0)


def test_the_search_goes_on_past_other_faulty_structures():
    assert repaired({"a": 0, "b": -1, "c": -2, "d": -3}, faulty="ab") == ("c", 2)


def test_a_fault_stays_if_the_remedy_costs_too_much():
    assert repaired({"a": 0, "b": -FAULT_COST - 1}, faulty="a")[0] == "a"


def test_the_search_ends_with_its_attempts_or_its_options():
    assert repaired({"a": 0, "b": -1, "c": -2}, faulty="ab", attempts=1) == ("a", 1)
    assert repaired({"a": 0}, faulty="a") == ("a", 1)
