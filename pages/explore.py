"""The Explore page: pick a matrix, watch the methods race, share the link."""

from ssa_explorer.runs import rules
from ssa_explorer.ui import own_rules
from ssa_explorer.ui.explore import address, controls, details, header, live

version = rules.version()
scene = address.arrive()
views = live.look(scene)  # first, so that the workers start while the page is drawn
controls.sidebar(scene)
header.title_bar(scene, views)
header.notices(scene, views)
live.follow(views)
header.remarks(views)
details.show(views)
own_rules.follow(version, scene.run.methods)
