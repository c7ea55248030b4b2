/** The timeline's style and script. Both are constants: nothing from a run ever goes into them. */

export const ROW_PX = 19

export const STYLE = `
:root { --zoom: 1; --names: 122px; --line: #e2e5ea; --red: #c62828; color: #1d2430; background: #fff;
  font: 14px/1.4 system-ui, sans-serif }
* { box-sizing: border-box }
body { margin: 0; height: 100vh; display: flex; flex-direction: column }
header { padding: 12px 16px 8px }
h1 { margin: 0 0 4px; font-size: 18px }
h1 b { padding: 1px 8px; margin-right: 6px; border-radius: 4px; color: #fff; background: #2e7d32 }
h1 b.failed { background: var(--red) }
h1 small { margin-left: 8px; font-size: 13px; font-weight: 400; color: #5a6474 }
code, pre, .bar, .fault, .tick, footer { font: 11px/${ROW_PX - 3}px ui-monospace, 'DejaVu Sans Mono', monospace }
pre { margin: 4px 0; max-height: 35vh; overflow: auto; white-space: pre-wrap; font-size: 12px }
summary { cursor: pointer; color: #5a6474 }
nav { display: flex; flex-wrap: wrap; gap: 6px; align-items: center; padding: 0 16px 8px; font-size: 12px }
nav button { font: inherit; padding: 1px 8px; border: 1px solid var(--red); border-radius: 10px; cursor: pointer;
  color: var(--red); background: #fff }
nav label { margin: 0 auto 0 10px; display: flex; gap: 6px }
nav .bar { position: static; width: auto; padding: 0 5px }
main { flex: 1; overflow: auto; border-top: 1px solid var(--line) }
.sheet { position: relative; min-width: 100%; width: calc(var(--names) + var(--w) * var(--zoom) * 1px) }
.lane { position: relative; border-bottom: 1px solid var(--line) }
.lane:nth-child(even) { background: #f8f9fb }
.name { position: sticky; left: 0; z-index: 3; width: var(--names); height: calc(100% + 1px); padding: 3px 8px; font-size: 12px;
  font-weight: 600; white-space: nowrap; background: #eef1f5; border: solid #c9cfd8; border-width: 0 1px 1px 0 }
.bar, .tick, .message, .strike, .fault { position: absolute; left: calc(var(--names) + var(--x) * var(--zoom) * 1px) }
.bar { width: calc(var(--w) * var(--zoom) * 1px); height: ${ROW_PX - 1}px; overflow: clip; white-space: nowrap;
  border: 1px solid #0002; border-radius: 3px; cursor: default }
.bar span { position: sticky; left: var(--names); display: inline-block; max-width: 100%; padding: 0 3px;
  overflow: hidden; text-overflow: ellipsis }
.bar:hover, .message:hover { outline: 2px solid #1d2430; z-index: 2 }
.code, .session { background: #e3e7ee }
.transaction { background: #c7dcf8 }
.statement { background: #c4e9cc }
.lob { background: #e2d3f5 }
.call { background: #fbdcb4 }
.bar[data-values] { cursor: pointer; border-bottom: 2px solid #1d243088 }
.bar:focus { outline: 2px solid #1d2430; z-index: 2 }
.wait { background: repeating-linear-gradient(135deg, #fdf0c4 0 5px, #fae5a2 5px 10px) }
.io { background: #d3eef0 }
.note { background: #fff }
.error { color: #fff; background: var(--red) }
.unwound { border-color: var(--red); border-right-width: 5px; background: #fde0de }
.tick { top: 3px; padding-left: 4px; color: #5a6474; border-left: 1px solid #aab2bf; white-space: nowrap }
.message { width: 1px; background: #4a5fc166 }
.message::after { content: ''; position: absolute; left: -3px; border: 3.5px solid transparent }
.message.down::after { bottom: -3px; border-top: 6px solid #4a5fc1 }
.message.up::after { top: -3px; border-bottom: 6px solid #4a5fc1 }
.strike { top: 26px; bottom: 0; border-left: 2px dashed var(--red); pointer-events: none }
.fault { top: 3px; z-index: 1; max-width: calc(var(--w) * var(--zoom) * 1px); padding: 1px 5px; overflow: hidden;
  white-space: nowrap; text-overflow: ellipsis; color: #fff; background: var(--red); border-radius: 0 3px 3px 0 }
aside { padding: 2px 16px; border-top: 1px solid #c9cfd8; background: #fffdf3 }
aside button { float: right; margin-top: 4px; font: inherit; font-size: 12px }
footer { height: 62px; padding: 6px 16px; overflow: auto; white-space: pre-wrap; font-size: 12px;
  border-top: 1px solid #c9cfd8; background: #f8f9fb }
`

export const SCRIPT = `
const main = document.querySelector('main')
const faults = document.querySelectorAll('.fault')
const show = (element) => {
  main.scrollLeft = element.offsetLeft - main.clientWidth * 0.4
  document.querySelector('footer').textContent = element.title
}
document.querySelectorAll('nav button').forEach((button, index) => { button.onclick = () => show(faults[index]) })
document.querySelector('input').oninput = ({ target }) => {
  const middle = (main.scrollLeft + main.clientWidth / 2) / main.scrollWidth
  document.documentElement.style.setProperty('--zoom', 2 ** target.value)
  main.scrollLeft = middle * main.scrollWidth - main.clientWidth / 2
}
main.onmouseover = ({ target }) => {
  const described = target.closest('[title]')
  if (described) document.querySelector('footer').textContent = described.title
}
const aside = document.querySelector('aside')
main.addEventListener('focusin', ({ target }) => {
  if (!target.dataset.values) return
  aside.hidden = false
  aside.querySelector('pre').textContent = [target.title, target.dataset.values].join('\\n')
})
aside.querySelector('button').onclick = () => { aside.hidden = true }
if (faults.length > 0) show(faults[0])
else if (document.querySelector('.failed')) main.scrollLeft = main.scrollWidth
`
