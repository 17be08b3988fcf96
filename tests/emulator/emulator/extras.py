"""Requests beyond the bench protocol, which the project's tests and benchmark use."""
from __future__ import annotations

import os
import sys
from typing import Iterable

from .bench import LONGEST_US, Bench, Request
from .chip import Chip
from .clock import US
from .log import Json
from .memory import FLASH_SIZE, RAM
from .quirks import Quirk
from .signals import Fault, Refused

EVENTS = ("uart", "pin", "connected", "params", "link", "notify", "written", "read", "passkey", "paired", "encrypted",
          "disconnected", "boot", "off", "fault")
QUIRKS = [quirk.value for quirk in Quirk]
LEFT = 3  # the exit status of a branch that was left


class ExtendedBench(Bench):
    def __init__(self, chip: Chip, may_branch: bool) -> None:
        super().__init__(chip)
        self._may_branch = may_branch
        self._is_branch = False
        self._counts: Iterable[int] = ()

    def op_run(self, request: Request) -> None:
        """With `until`, stops at the next event of that name."""
        end = self.chip.clock.now + request.integer("us", 0, LONGEST_US) * US
        self.chip.run_until(end, request.choice("until", EVENTS) if "until" in request.fields else None)

    def op_peek(self, request: Request) -> Json:
        address = request.integer("address", 0, 0xFFFFFFFC, step=4)
        if self.chip.memory.find(address, 4) is not None:
            return {"value": self.chip.memory.word(address)}
        peripheral = self.chip.peripherals.get(address & ~0xFFF) if address > RAM else None
        try:
            if peripheral:
                return {"value": peripheral.read(address & 0xFFF) & 0xFFFFFFFF}
        except Fault:
            pass
        raise Refused(f"nothing is modelled at 0x{address:08x}")

    def op_failFlash(self, request: Request) -> None:
        flash = self.chip.flash
        flash.failures, flash.fail_after = request.integer("count", 0, 10**9), request.integer("after", 0, 10**9, 0)

    def op_profile(self, request: Request) -> Json:
        """Answers the instructions per function since the last such request, and counts from 0."""
        if not self._may_branch:
            raise Refused("a profile cannot be combined with --state or --profile")
        text = self.chip.symbols.profile(self._counts)
        self._counts = self.chip.cpu.start_profile(FLASH_SIZE // 2)
        return {"profile": text}

    def op_branch(self, request: Request) -> None:
        """A copy of this process answers until `leave`. It inherits the code that Unicorn has translated."""
        if not self._may_branch:
            raise Refused("a branch cannot share --state or --profile")
        names = request.fields.get("quirks", [])
        if not isinstance(names, list) or not all(name in QUIRKS for name in names):
            raise Refused(f"quirks must be a list out of {', '.join(QUIRKS)}")
        child = os.fork()
        if not child:
            self._is_branch = True
            self.chip.quirks |= frozenset(map(Quirk, names))
            return
        status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        if status != LEFT:
            sys.exit(status)

    def op_leave(self, request: Request) -> None:
        """The process that branched gives the answer."""
        if not self._is_branch:
            raise Refused("this is no branch")
        os._exit(LEFT)
