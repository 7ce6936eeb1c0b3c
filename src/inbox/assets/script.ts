/** Conveniences only: every page works without it. */
export const SCRIPT = `
const byId = (id) => document.getElementById(id);
const zone = Intl.DateTimeFormat().resolvedOptions().timeZone;
if (byId('own-zone')) byId('own-zone').value = zone;

// The reader has travelled, or signed in without this script.
const shown = byId('zone')?.dataset;
if (shown && zone && shown.zone !== zone && sessionStorage.zoneTold !== zone) {
  sessionStorage.zoneTold = zone;
  const body = new URLSearchParams({ zone, csrf: document.querySelector('[name=csrf]').value });
  fetch(shown.action, { method: 'POST', body, redirect: 'manual' }).then(() => location.reload());
}

// A reload should not tell of the last action again.
const url = new URL(location.href);
if (url.searchParams.has('done')) {
  url.searchParams.delete('done');
  history.replaceState(null, '', url);
}

// The second half of a double click would press the same button for the next message.
addEventListener('click', (event) => {
  if (event.detail > 1 && event.target.closest('button')) event.preventDefault();
});

const all = byId('select-all');
if (all) {
  const boxes = [...all.form.querySelectorAll('[name=id]')];
  const showSelection = () => {
    const count = boxes.filter((box) => box.checked).length;
    all.checked = count === boxes.length;
    all.indeterminate = count > 0 && !all.checked;
    byId('selected').textContent = count ? count + ' selected' : '';
    all.form.classList.toggle('unselected', !count);
  };
  all.parentElement.hidden = false;
  all.form.addEventListener('change', ({ target }) => {
    if (target === all) for (const box of boxes) box.checked = all.checked;
    showSelection();
  });
  addEventListener('pageshow', showSelection);
  showSelection();
}
`;
