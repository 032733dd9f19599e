"""The Explore page: pick a matrix, watch the methods race, share the link."""

from ssa_explorer.ui import own_rules
from ssa_explorer.ui.explore import address, controls, header, live, welcome

scene = address.arrive()
comparison = live.look(scene)  # first, so that the workers start while the page is drawn
header.title_bar(scene, comparison)
welcome.show(scene)
header.notices(scene, comparison)
live.show(scene)
controls.sidebar(scene)
own_rules.show_fault(scene.run.methods)
