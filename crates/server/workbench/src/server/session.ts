import { computed, signal } from "@preact/signals";
import { authorization, read, revision } from "./http";
import { Problem } from "./problem";

export interface Status {
  version: string;
  read_only: boolean;
  user: string | null;
  writer: boolean;
  admin: boolean;
}

/** What the caller may do, or why the server will not say. */
export const session = signal<Status | Problem | undefined>(undefined);

export const status = computed(() => (session.value instanceof Problem ? undefined : session.value));
export const mayWrite = computed(() => status.value?.writer ?? false);
export const mayEditGroups = computed(() => mayWrite.value && (status.value?.admin ?? false));

export async function connect(): Promise<void> {
  const answer = await read<Status>("status").catch((error: unknown) => Problem.from(error));
  if (answer instanceof Problem && answer.details.code === "unauthenticated" && authorization.value) {
    // The credentials no longer hold, and may not be needed.
    authorization.value = "";
    return connect();
  }
  session.value = answer;
}

/** Without a user's name, the secret is a token. */
export async function signIn(user: string, secret: string): Promise<void> {
  const utf8 = String.fromCharCode(...new TextEncoder().encode(`${user}:${secret}`));
  const header = user ? `Basic ${btoa(utf8)}` : `Bearer ${secret.trim()}`;
  const accepted = await read<Status>("status", { headers: { Authorization: header } });
  authorization.value = header;
  session.value = accepted;
  revision.value++;
}

/** Reloads the page, so that nothing that the user saw stays in it. */
export function signOut(): void {
  authorization.value = "";
  location.reload();
}
