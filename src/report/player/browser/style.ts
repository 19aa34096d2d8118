/** The colours are those of the palette, as `--ink` and so on. */
export const STYLE = `
.player { container-type: inline-size; color: var(--ink); font: 14px/1.45 system-ui, sans-serif; overflow-wrap: anywhere }
.player *, .player { box-sizing: border-box }
.player [hidden] { display: none !important }
.player .layout { display: grid; grid-template: "stage side" 1fr "time time" auto / minmax(0, 1fr) 310px;
  height: var(--height, 700px); border: 1px solid var(--line); border-radius: 12px; background: var(--card); overflow: hidden }
.player .layout.placeless { grid-template: "side" auto "time" auto / minmax(0, 1fr); height: auto }
.player .placeless .stage { display: none }
.player .stage { grid-area: stage; display: grid; grid-template: minmax(0, 1fr) auto / minmax(0, 1fr); position: relative; min-height: 0;
  border-right: 1px solid var(--line) }
.player canvas { display: block; width: 100%; height: 100% }
.player .stage canvas { cursor: grab; touch-action: pan-y; min-height: 0 }
.player .stage canvas:focus, .player.whole .stage canvas { touch-action: none }
.player .tools { position: absolute; inset: 10px 10px auto; display: flex; gap: 6px; pointer-events: none }
.player .tools > * { pointer-events: auto }
.player .tools > .gap { flex: 1; pointer-events: none }
.player button, .player select { min-height: 32px; min-width: 32px; max-width: 100%; padding: 0 11px; border: 1px solid var(--line);
  border-radius: 8px; background: var(--card); color: inherit; font: inherit; cursor: pointer; white-space: nowrap }
.player button:hover, .player select:hover { border-color: var(--edge) }
.player button[aria-pressed="true"], .player button.main { background: var(--ink); border-color: var(--ink); color: var(--card) }
.player button.main { min-width: 68px }
.player :focus-visible { outline: 2px solid var(--belief); outline-offset: -2px }
.player .key { display: flex; flex-wrap: wrap; gap: 2px 14px; padding: 7px 12px; border-top: 1px solid var(--line);
  color: var(--muted); font-size: 12px }
.player .key i { display: inline-block; width: 14px; margin-right: 5px; vertical-align: middle; border: 0 solid }
.player .key .line { border-top-width: 3px }
.player .key .dashed { border-top: 2px dashed }
.player .key .area { height: 10px; border-radius: 3px; background: currentColor; outline: 1px solid var(--line) }
.player .key .ring { width: 11px; height: 11px; border: 1.5px dashed; border-radius: 50% }
.player .key .dot { width: 9px; height: 9px; border-radius: 50%; background: currentColor }
.player .side { grid-area: side; display: flex; flex-direction: column; gap: 14px; padding: 16px; overflow-y: auto; min-height: 0 }
.player .side > :empty { display: none }
.player .choices { display: grid; grid-template-columns: minmax(0, 1fr); gap: 6px }
.player .words { min-height: 150px; flex: none }
.player .state { color: var(--tone); font-size: 12px; font-weight: 700; letter-spacing: .05em; text-transform: uppercase }
.player .state::before { content: ""; display: inline-block; width: 8px; height: 8px; margin-right: 6px; border-radius: 50%; background: currentColor }
.player .headline { margin: 2px 0 4px; font-size: 19px; font-weight: 650; line-height: 1.25 }
.player .detail, .player .note { color: var(--muted) }
.player .note { font-size: 12px }
.player .gauges { display: grid; grid-template-columns: 1fr 1fr; gap: 8px 12px; font-variant-numeric: tabular-nums }
.player .gauges span { display: block; color: var(--muted); font-size: 12px }
.player .gauges b { font-size: 18px; font-weight: 600 }
.player .alarming { color: var(--danger) }
.player .inputs { display: grid; grid-template-columns: fit-content(30%) minmax(40px, 1fr) 3.6em 3.6em; gap: 4px 8px; align-items: center;
  font-size: 13px; font-variant-numeric: tabular-nums }
.player .asked, .player .sent { text-align: right; white-space: nowrap; color: var(--reference) }
.player .sent { color: var(--command) }
.player .bar { position: relative; height: 12px; border-radius: 3px; background: var(--forbidden) }
.player .bar i { position: absolute; top: 0; height: 100%; border-radius: 2px; background: currentColor }
.player .bar .asked { top: -2px; width: 3px; height: 16px; margin-left: -1.5px }
.player .time { grid-area: time; padding: 10px 14px 8px; border-top: 1px solid var(--line) }
.player .transport { display: flex; flex-wrap: wrap; gap: 6px; align-items: center; margin-bottom: 8px }
.player .clock { margin-left: auto; color: var(--muted); font-variant-numeric: tabular-nums }
.player .timeline { position: relative; height: 132px; cursor: ew-resize; touch-action: pan-y; user-select: none }
.player .playhead { position: absolute; top: 0; bottom: 16px; width: 2px; margin-left: -1px; background: var(--ink); pointer-events: none }
.player .playhead::before { content: ""; position: absolute; left: -4px; top: -3px; width: 10px; height: 10px; border-radius: 50%; background: inherit }
.player.whole { --height: max(520px, 100dvh - 20px); position: absolute; inset: 0 0 auto; min-height: 100dvh; padding: 10px; background: var(--page) }
@container (max-width: 720px) {
  .player .layout { grid-template: "stage" auto "time" auto "side" auto / minmax(0, 1fr); height: auto }
  .player .stage { grid-template-rows: min(100cqw, 46dvh) auto; border-right: 0 }
  .player .side { border-top: 1px solid var(--line) }
  .player .timeline { height: 108px }
  .player .words { min-height: 112px }
  .player button, .player select { min-height: 38px; padding: 0 9px }
}
`;
