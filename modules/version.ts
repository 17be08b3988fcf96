/** What `AT:VER?` reports, unless the image was stamped with another version. */
export const FIRMWARE_VERSION = "1.1";
