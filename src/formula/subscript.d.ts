// The part of subscript's Pratt parser that the grammar uses; the package ships no types for this entry.
declare module "subscript/parse" {
  type Handler<T> = (left: T | undefined, precedence: number) => T | undefined;

  export const idx: number;
  export const cur: string;
  export const parse: {
    (text: string): unknown;
    space(): number;
    step: (left: never, precedence: number, code: number) => unknown;
  };
  export const lookup: (Handler<unknown> | undefined)[];
  export function expr<T>(precedence?: number): T | undefined;
  export function skip(count?: number): void;
  export function token<T>(operator: string, precedence: number, build: Handler<T>): void;
}
