/** The names of methods that are not to run. Only the benchmark of what each is worth adds any. */
export const SWITCHED_OFF = new Set<string>();

/** It may find nothing. One that does not apply gives false. */
type Method<T> = () => Promise<T | undefined> | false | undefined;

/** Gives each of some named methods its turn, until one has a result. */
export async function firstOf<T>(methods: [name: string, Method<T>][]): Promise<T | undefined> {
  for (const [name, method] of methods) {
    const result = !SWITCHED_OFF.has(name) && (await method());
    if (result) return result;
  }
  return undefined;
}
