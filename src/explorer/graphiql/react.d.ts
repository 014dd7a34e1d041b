// The little of React that starting GraphiQL takes.

declare module 'react' {
  export function createElement(
    type: unknown,
    props: object | null,
    ...children: unknown[]
  ): object;
  export type FC<Props> = (props: Props) => unknown;
}

declare module 'react-dom/client' {
  export function createRoot(container: Element): { render(element: object): void };
}
