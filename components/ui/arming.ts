const ARMING_DELAY = 600

type Surface = { window: EventTarget; document: EventTarget }

/**
 * Reports armed once the window has been left alone for the delay. A page can move, raise or
 * uncover a window just as the owner clicks, so each of those starts the wait again. Focus itself
 * is not required: a window that never had it still arms.
 */
export function watchArming(surface: Surface, onChange: (armed: boolean) => void): () => void {
  const listening = new AbortController()
  const { signal } = listening
  let timer: ReturnType<typeof setTimeout> | undefined

  function restart() {
    clearTimeout(timer)
    onChange(false)
    timer = setTimeout(() => onChange(true), ARMING_DELAY)
  }

  surface.window.addEventListener('focus', restart, { signal })
  surface.window.addEventListener('resize', restart, { signal })
  surface.document.addEventListener('visibilitychange', restart, { signal })
  restart()
  return () => {
    listening.abort()
    clearTimeout(timer)
  }
}
