"""Countries, states and continents, which AMR names in full whatever form the text has."""

from typing import NamedTuple

_COUNTRIES = """
Afghanistan Afghan; Algeria Algerian; Argentina Argentine Argentinian; Australia Australian;
Austria Austrian; Bangladesh Bangladeshi; Belgium Belgian; Brazil Brazilian; Britain British;
Bulgaria Bulgarian; Canada Canadian; Chile Chilean; China Chinese; Colombia Colombian;
Croatia Croatian; Cuba Cuban; Czech_Republic Czech; Denmark Danish; Egypt Egyptian;
England English; Estonia Estonian; Ethiopia Ethiopian; Finland Finnish; France French;
Germany German; Ghana Ghanaian; Greece Greek; Hungary Hungarian; Iceland Icelandic; India Indian;
Indonesia Indonesian; Iran Iranian; Iraq Iraqi; Ireland Irish; Israel Israeli; Italy Italian;
Japan Japanese; Kenya Kenyan; Korea Korean; Lebanon Lebanese; Libya Libyan; Malaysia Malaysian;
Mexico Mexican; Morocco Moroccan; Nepal Nepalese; Netherlands Dutch; Nigeria Nigerian;
Norway Norwegian; Pakistan Pakistani; Palestine Palestinian; Peru Peruvian; Philippines Filipino;
Poland Polish; Portugal Portuguese; Romania Romanian; Russia Russian; Saudi_Arabia Saudi;
Scotland Scottish; Serbia Serbian; Somalia Somali; Spain Spanish; Sudan Sudanese; Sweden Swedish;
Switzerland Swiss; Syria Syrian; Taiwan Taiwanese; Thailand Thai; Turkey Turkish;
Ukraine Ukrainian; Venezuela Venezuelan; Vietnam Vietnamese; Wales Welsh; Yemen Yemeni;
America American; US; U.S.; USA; UK; U.K.; United_States; United_Kingdom; New_Zealand; Singapore;
North_Korea; South_Korea; South_Africa; Sri_Lanka; Bolivia Bolivian; Cambodia Cambodian;
Qatar Qatari; Haiti Haitian; Jamaica Jamaican; Kuwait Kuwaiti; Tunisia Tunisian; Uganda Ugandan
"""
_STATES = """
Alabama; Alaska; Arizona; Arkansas; California; Colorado; Connecticut; Delaware; Florida; Hawaii;
Idaho; Illinois; Indiana; Iowa; Kansas; Kentucky; Louisiana; Maine; Maryland; Massachusetts;
Michigan; Minnesota; Mississippi; Missouri; Montana; Nebraska; Nevada; New_Hampshire; New_Jersey;
New_Mexico; North_Carolina; North_Dakota; Ohio; Oklahoma; Oregon; Pennsylvania; Rhode_Island;
South_Carolina; South_Dakota; Tennessee; Texas; Utah; Vermont; Virginia; West_Virginia; Wisconsin;
Wyoming
"""
_CONTINENTS = """
Africa African; Antarctica; Asia Asian; Europe European; North_America; South_America
"""


class Place(NamedTuple):
    kind: str
    name: str


def _places(kind: str, entries: str) -> dict[str, Place]:
    places: dict[str, Place] = {}
    for entry in entries.split(";"):
        name, *adjectives = (form.replace("_", " ") for form in entry.split())
        plurals = [f"{adjective}s" for adjective in adjectives if adjective.endswith(("an", "i"))]
        places |= dict.fromkeys([name, *adjectives, *plurals], Place(kind, name))
    return places


PLACES = _places("country", _COUNTRIES) | _places("state", _STATES)
PLACES |= _places("continent", _CONTINENTS)
"""By each word or phrase that names a place or its people."""
