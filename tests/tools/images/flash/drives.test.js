import assert from "node:assert/strict";
import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { findDrive, namedDrive } from "../../../../tools/images/flash/drives.js";
import { mountPoints } from "../../../../tools/images/flash/mounts.js";
import { refusal } from "../../../support/images.js";
import { temporaryDirectory, useCleanUp } from "../../../support/world.js";
import { JLINK_FILES, makeDrive, uf2Files } from "./support.js";

describe("a board's drive", () => {
  const later = useCleanUp();
  let root;
  beforeEach(() => (root = temporaryDirectory(later)));
  const mount = (path, files) => makeDrive(join(root, path), files);
  const find = (platform = "linux") => findDrive(mountPoints(platform, root));

  for (const [platform, path] of [
    ["linux", "media/ann/XIAO-SENSE"],
    ["linux", "run/media/ann/XIAO-SENSE"],
    ["linux", "media/usb0"],
    ["linux", "mnt/e"],
    ["darwin", "Volumes/XIAO-SENSE"],
  ]) {
    it(`is found on ${platform} at /${path}, among other drives`, () => {
      mount(join(path, "../PHOTOS"), { "README.TXT": "" });
      mount(join(path, "../JLINK"), {});
      const drive = mount(path, uf2Files());
      assert.equal(find(platform).path, drive);
    });
  }

  it("is found wherever Linux has mounted it, and not in a copy on another drive", () => {
    const drive = mount("home/ann/my board", uf2Files());
    mount("media/stick/backup", uf2Files());
    mount("proc", { mounts: "/dev/sda /media/stick ext4 rw 0 0\n/dev/sdb /home/ann/my\\040board vfat rw 0 0\n" });
    assert.equal(find().path, drive);
  });

  it("is looked for under each letter on Windows, where a J-Link's is known by its files", () => {
    const letters = mountPoints("win32");
    assert.deepEqual([letters[0], letters.at(-1), letters.length], ["D:\\", "Z:\\", 23]);
    assert.equal(findDrive([join(root, "D"), mount("E", JLINK_FILES)]).kind, "jlink");
  });

  it("counts once, however many paths lead to it", () => {
    symlinkSync(mount("media/ann/JLINK", { "README.TXT": "" }), join(mount("mnt", {}), "JLINK"));
    assert.equal(find().kind, "jlink");
  });

  it("is not guessed at if there is none, or there are two", () => {
    assert.throws(find, refusal(/^no board's drive was found.*press reset twice.*JLINK.*--drive/s));
    mount("media/ann/JLINK", JLINK_FILES);
    mount("media/ann/XIAO", uf2Files({ model: "XIAO\x1b[2J" }));
    const listed = /^2 boards are connected.*--drive:\n.*JLINK \(a J-Link.*\n.*XIAO \(XIAO\?\[2J\)$/;
    assert.throws(find, refusal(listed));
  });

  it("that the user names must be one", () => {
    for (const [path, message] of [
      [join(root, "missing"), /there is no such folder/],
      ["", /there is no such folder/],
      [join(mount("files", { notes: "" }), "notes"), /not a folder\. Mount the board's drive/],
      [join(root, "files"), /not a board's drive: it has neither/],
      [mount("JLINK", {}), /the folder is empty.*mounted/],
      [mount("BOOTLOADER", JLINK_FILES), /updates the DK's debugger, not the nRF52840/],
    ]) {
      assert.throws(() => namedDrive(path), refusal(message));
    }
  });
});
