// SPDX-License-Identifier: BSD-3-Clause
// What outlasts a reload of this tab. The browser may forbid it, or be full.

export function recalled(name) {
  try {
    return JSON.parse(sessionStorage.getItem(`lcv-${name}`));
  } catch {
    return null;
  }
}

export function remember(name, value) {
  try {
    // First, so that an older value never passes for one that did not fit.
    sessionStorage.removeItem(`lcv-${name}`);
    sessionStorage.setItem(`lcv-${name}`, JSON.stringify(value));
  } catch {
    // It then lasts until the next reload.
  }
}
