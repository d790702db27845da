"""Headless Chromium on the web manager."""

import os
import shutil
from pathlib import Path

from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By
from selenium.webdriver.common.keys import Keys

from .network import wait_for
from .web import PASSWORD, PORT

WIDE, NARROW = (1280, 800), (360, 740)


class Browser:
    def __init__(self, profile):
        options = webdriver.ChromeOptions()
        options.binary_location = shutil.which("chromium")
        for flag in ("headless", "disable-gpu", "disable-quic", "no-first-run", "disable-background-networking",
                     "disable-component-update", "disable-sync", "disable-dev-shm-usage", "hide-scrollbars",
                     f"user-data-dir={profile}",
                     *(["no-sandbox"] if os.geteuid() == 0 else [])):
            options.add_argument(f"--{flag}")
        options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
        self.driver = webdriver.Chrome(service=Service(shutil.which("chromedriver")), options=options)
        self.resize(WIDE)

    def resize(self, size):
        self.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride",
                                    {"width": size[0], "height": size[1], "deviceScaleFactor": 1, "mobile": False})

    def open(self, path):
        self.driver.get(path if "://" in path else f"http://127.0.0.1:{PORT}{path}")

    def find(self, selector):
        return self.driver.find_element(By.CSS_SELECTOR, selector)

    def texts(self, selector):
        return [element.text for element in self.driver.find_elements(By.CSS_SELECTOR, selector)]

    def evaluate(self, expression):
        return self.driver.execute_script(f"return {expression}")

    def navigating(self, act):
        """Waits for the page that `act` leads to."""
        before = self.evaluate("performance.timeOrigin")
        act()
        wait_for(lambda: self.evaluate("document.readyState == 'complete' && performance.timeOrigin") not in (False, before),
                 "the next page", 60)

    def click(self, label):
        """The link or button with this text."""
        self.navigating(self.driver.find_element(By.XPATH, f'(//a|//button)[normalize-space()="{label}"]').click)

    def press(self, *keys):
        webdriver.ActionChains(self.driver).send_keys(*keys).perform()

    def fill(self, **fields):
        for name, value in fields.items():
            self.driver.find_element(By.NAME, name).send_keys(value)

    def log_in(self, name):
        self.open("/login")
        self.fill(name=name, password=PASSWORD)
        self.navigating(lambda: self.press(Keys.ENTER))

    def complaints(self):
        """What the console has said since the last time, such as a breach of the content policy."""
        return [entry["message"] for entry in self.driver.get_log("browser") if entry["level"] in ("SEVERE", "WARNING")]

    def screenshot(self, name):
        """Only if WCSAP_SCREENSHOTS names a folder."""
        if folder := os.environ.get("WCSAP_SCREENSHOTS"):
            self.driver.save_screenshot(str(Path(folder) / f"{name}.png"))

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.driver.quit()
