"""A corpus's courses: taking them, and making them."""

from annotator.web.courses import making
from annotator.web.courses.taking import blueprint

blueprint.register_blueprint(making.blueprint)

__all__ = ["blueprint"]
