import shutil

from playwright.sync_api import expect

from tests.browser import CLI, ROOT
from tests.ui.explore import address, wait_for_curves, wait_until_drawn


def test_a_rule_reaches_the_page_and_follows_its_file(own_server, visit, tmp_path):
    file = tmp_path / "my_rule.py"
    shutil.copy(ROOT / "examples" / "my_rule.py", file)
    with own_server([*CLI, "--no-browser", "--rules", file, "--port"]) as server:
        page = visit(f"{server.url}/?matrix=gallery/helmholtz:30&methods=pinv,mine,other&m=60")
        before = wait_until_drawn(page, 60)
        expect(page.get_by_text("'other' is not one of")).to_be_visible()
        assert address(page)["methods"] == "pinv,mine"

        file.write_text("def mine(step):\n    return step.fit([0]\n")
        expect(page.get_by_text("line 2: SyntaxError")).to_be_visible()
        expect(page.locator(".ssa-status")).to_have_text("Done, but mine failed.")
        expect(page.get_by_role("row", name="mine")).to_contain_text("failed")
        file.write_text("def mine(step):\n    return step.fit([0])\n")
        old = before["mine ◆"]
        after = wait_for_curves(page, "cond", lambda found: (found.get("mine ◆") or old) != old)
        assert address(page)["methods"] == "pinv,mine"
        assert after["pinv"] == before["pinv"]
