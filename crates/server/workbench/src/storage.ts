import { effect, signal, type Signal } from "@preact/signals";

/** A signal that outlasts a reload, where the browser allows storage. */
export function stored<T>(area: "localStorage" | "sessionStorage", name: string, initial: T): Signal<T> {
  const key = `quadrille ${location.pathname} ${name}`;
  const value = signal(initial);
  try {
    value.value = (JSON.parse(window[area].getItem(key) ?? "null") as T | null) ?? initial;
  } catch {
    // The initial value stands.
  }
  effect(() => {
    const json = JSON.stringify(value.value);
    try {
      window[area].setItem(key, json);
    } catch {
      // Storage is full or forbidden: the value lasts as long as the page.
    }
  });
  return value;
}
