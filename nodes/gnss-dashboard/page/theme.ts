import { recall, remember } from "./preferences";

/** Follows the system until the user picks the other theme; picking the system's theme follows it again. */
export function startThemeSwitch(button: HTMLElement): void {
  const systemDark = matchMedia("(prefers-color-scheme: dark)");
  const system = () => (systemDark.matches ? "dark" : "light");
  let chosen = recall("theme");
  const isDark = () => (chosen ?? system()) === "dark";
  const apply = () => {
    document.documentElement.dataset.theme = isDark() ? "dark" : "light";
    button.setAttribute("aria-pressed", String(isDark()));
  };
  button.addEventListener("click", () => {
    const wanted = isDark() ? "light" : "dark";
    chosen = wanted === system() ? undefined : wanted;
    remember("theme", chosen);
    apply();
  });
  systemDark.addEventListener("change", apply);
  apply();
}
