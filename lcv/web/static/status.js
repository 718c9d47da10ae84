// SPDX-License-Identifier: BSD-3-Clause
// The status line: whether the picture is up to date, and any error.

import { $ } from "./dom.js";
import { progress } from "./server.js";

const POLL = 1500; // ms between two looks at the progress of a slow run

let failure; // of the run
let refusal; // of an upload; kept apart, so that a finished run leaves it
let timer;

const capital = (text) => text.replace(/^./, (c) => c.toUpperCase());

/** An empty `status` says that the picture and the results are up to date. */
export function report(status, error, busy = Boolean(status) && !error) {
  $("status").textContent = status;
  document.body.classList.toggle("stale", Boolean(status));
  $("result").setAttribute("aria-busy", busy);
  failure = error;
  showError();
  clearInterval(timer);
  const mine = timer = busy && setInterval(async () => {
    const { stage } = await progress().catch(() => ({}));
    if (stage && mine === timer) {
      $("status").textContent = `${capital(stage)}\u2026`;
    }
  }, POLL);
}

/** Say why an image was not taken; with no `error`, stop saying it. */
export function refuse(error) {
  refusal = error;
  showError();
}

function showError() {
  const error = refusal ?? failure;
  $("error").hidden = !error;
  $("error").textContent = error ? `${capital(error.message)}.` : "";
}

$("error").onclick = () => refuse();
