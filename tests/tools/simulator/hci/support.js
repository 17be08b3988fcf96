export const hex = (text) => Buffer.from(text.replaceAll(" ", ""), "hex");
