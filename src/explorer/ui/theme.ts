const STORAGE_NAME = 'uagate theme';

/** Follows the system's light or dark, until the user chooses the other. */
export class Theme extends EventTarget {
  readonly #systemIsDark = matchMedia('(prefers-color-scheme: dark)');

  constructor() {
    super();
    this.#systemIsDark.addEventListener('change', () => this.#apply());
    this.#apply();
  }

  toggle(): void {
    const wanted = document.documentElement.dataset.theme === 'dark' ? 'light' : 'dark';
    if (wanted === this.#system) localStorage.removeItem(STORAGE_NAME);
    else localStorage.setItem(STORAGE_NAME, wanted);
    this.#apply();
  }

  get #system(): string {
    return this.#systemIsDark.matches ? 'dark' : 'light';
  }

  #apply(): void {
    document.documentElement.dataset.theme = localStorage.getItem(STORAGE_NAME) ?? this.#system;
    this.dispatchEvent(new Event('change'));
  }
}
