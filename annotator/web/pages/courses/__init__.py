"""A corpus's courses: taking them, and making them."""

from annotator.web.pages.courses import making
from annotator.web.pages.courses.taking import blueprint

blueprint.register_blueprint(making.blueprint)

__all__ = ["blueprint"]
