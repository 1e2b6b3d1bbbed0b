"""A real `loopwright ui`, and what a planner does on its page."""

import base64
import re
import signal
import subprocess

from playwright.sync_api import expect

from tests.platform.running import LOOPWRIGHT, plain_environment

PATIENCE = 90_000
"""Milliseconds. It only keeps a broken test from hanging."""
expect.set_options(timeout=PATIENCE)


class Ui:
    """Started again, it has the same port and the same runs."""

    def __init__(self, folder):
        self.folder, self.port = folder, 0

    def start(self):
        command = [*LOOPWRIGHT, "ui", "--no-browser", f"--port={self.port}", f"--data={self.folder}"]
        self.process = subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=plain_environment())
        self.port = int(re.search(r"http://127\.0\.0\.1:(\d+)/", self.process.stdout.readline())[1])
        self.url = f"http://127.0.0.1:{self.port}/"
        return self

    def end(self, how=signal.SIGINT):
        with self.process:
            try:
                self.process.send_signal(how)
                return self.process.wait(60)
            finally:
                self.process.kill()

    __enter__ = start

    def __exit__(self, *_):
        self.end()


def drop(page, files):
    """As a file manager would, from bytes by name."""
    page.locator(".drop").wait_for()
    dragged = page.evaluate_handle(
        """(files) => {
            const dragged = new DataTransfer();
            for (const [name, text] of files) {
                dragged.items.add(new File([Uint8Array.from(atob(text), (each) => each.charCodeAt(0))], name));
            }
            return dragged;
        }""",
        [[name, base64.b64encode(content).decode()] for name, content in files.items()],
    )
    page.dispatch_event(".drop", "drop", {"dataTransfer": dragged})


def open_study(page, name, content):
    page.get_by_role("link", name="Study", exact=True).click()
    earlier = page.locator(".drop").element_handle()
    drop(page, {name: content})
    earlier.wait_for_element_state("hidden")
    expect(page.locator("#summary")).to_have_class(re.compile("good|bad"))


def ask(page, question="What is the best plan?", **fields):
    page.locator("#ask").wait_for()
    if not page.get_by_label(question).is_visible():
        page.get_by_text("More questions").click()
    page.get_by_label(question).check()
    for name, value in fields.items():
        field = page.locator(f"#field-{name}")
        if not field.is_visible():
            page.get_by_text("More options").click()
        if value is True:
            field.check()
        elif field.evaluate("(field) => field.tagName") == "SELECT":
            field.select_option(value)
        else:
            field.fill(value)
    page.get_by_role("button", name="Run", exact=True).click()


def report(page):
    frame = page.frame_locator("iframe")
    frame.locator("h1").wait_for()
    return frame


def download(page, words):
    with page.expect_download() as pending:
        page.get_by_role("button", name=words).click()
    return pending.value.suggested_filename, pending.value.path().read_bytes()
