import assert from "node:assert/strict";
import { readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { checkOutputs } from "../../../tools/simulator/outputs.js";
import { keyPair, refusal } from "../../support/images.js";
import { runCli, useCleanUp, useFiles } from "../../support/world.js";

describe("the simulator's outputs", () => {
  const later = useCleanUp();
  const file = useFiles(later);

  it("replace a trace of their own kind, and no other file", () => {
    const { privatePem, publicKey } = keyPair();
    const files = { vcd: "$timescale 100 ns $end\n", capture: "btsnoop\0\0\0\0\x01", notes: "mine" };
    for (const [name, content] of Object.entries({ ...files, privatePem, publicKey })) {
      writeFileSync(file(name), content);
      for (const flag of ["vcd", "capture"]) {
        if (flag === name) checkOutputs({ [flag]: file(name) });
        else assert.throws(() => checkOutputs({ [flag]: file(name) }), refusal(/that would overwrite/));
      }
    }
  });

  it("do not share a path, however it is spelt", () => {
    symlinkSync(file(""), file("link"));
    for (const flag of ["uart", "phone", "hci", "capture"]) {
      const flags = { [flag]: file("same"), vcd: file("link/./same") };
      assert.throws(() => checkOutputs(flags), refusal(new RegExp(`^--${flag} and --vcd both name`)));
    }
    checkOutputs({ uart: "tcp:0", phone: "tcp:0", hci: "0" });
  });

  it("are all checked before the first is written", () => {
    const files = { "a.pub": keyPair().publicKey, "old.btsnoop": "btsnoop\0old" };
    for (const [name, content] of Object.entries(files)) writeFileSync(file(name), content);
    const { status, stderr } = runCli(["sim", "--capture", file("old.btsnoop"), "--vcd", file("a.pub")]);
    assert.equal(status, 1);
    assert.match(stderr, /^error: .*a\.pub: that would overwrite a public key/);
    for (const [name, content] of Object.entries(files)) assert.equal(readFileSync(file(name), "utf8"), content);
  });
});
