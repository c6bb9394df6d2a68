"""The towns study in English, French and Spanish."""

import tomli_w

from tests.helpers import TOWN_STUDY, merged, towns

TABLE = """\
Town,Ville,Pueblo,Area,Zone,Income,Crime,Schools,Rating
Ash,Frêne,Fresno,North,Nord,1200.5,3.5,Good,High
Birch,Bouleau,Abedul,North,Nord,900.25,4.5,Fair,Medium
Cedar,Cèdre,Cedro,South,Midi,450,9,Poor,Low
Dale,Val,Valle,South,Midi,1500,2,Good,High
Elm,Orme,Olmo,North,Nord,700,8.5,Fair,Low
"""
CLASSES = {
    "fr": {"Low": "Faible", "Medium": "Moyen", "High": "Élevé"},
    "es": {"Low": "Bajo", "Medium": "Medio", "High": "Alto"},
}
STUDY = merged(
    TOWN_STUDY,
    unit={"name": {"fr": "Ville", "es": "Pueblo"}},
    outcome={"names": CLASSES},
    criteria=[
        TOWN_STUDY["criteria"][0] | {"label": {"fr": "Revenu", "es": "Renta"}},
        TOWN_STUDY["criteria"][1] | {"label": {"fr": "Délits", "es": "Delitos"}},
        TOWN_STUDY["criteria"][2],
    ],
) | {"title": {"en": "Towns", "fr": "Villes", "es": "Pueblos"}}


def translated_towns(folder, table=TABLE, **changes):
    """Writes the study, or a variation of it, and returns its path."""
    path = towns(folder, table)
    path.write_text(tomli_w.dumps(merged(STUDY, **changes)), "utf-8")
    return path
