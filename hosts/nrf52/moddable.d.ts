// The little that the bindings use of Moddable's SDK.

/** XS's compiler replaces this call with the C function of that name. */
declare function native<Signature extends (...args: never[]) => unknown>(name: string): Signature;

/** The `name=value` settings of the `mcconfig` line. */
declare module "mc/config" {
  const config: Readonly<Record<string, string | undefined>>;
  export default config;
}
