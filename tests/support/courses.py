from annotator.team.courses import add_steps, create_course


def make_course(project, layer="gfl", numbers=(0,), required=True, title="Boats"):
    ids = [project.ids[number] for number in numbers]
    with project.changing() as (session, corpus):
        course = create_course(session, corpus, title, layer)
        course.required = required
        add_steps(session, course, ids)
    return course
