package fields

// A Run passes the same bytes as [Stream.Words], a part at a time.
type Run struct {
	s     *Stream
	what  string
	left  int      // words that the stream has yet to pass
	piece []uint32 // the current bin
	taken int      // words of it that were read
}

// Run starts a run of count words.
func (s *Stream) Run(what string, count int) *Run { return &Run{s: s, what: what, left: count} }

// Write adds words to the run.
func (r *Run) Write(words []uint32) {
	for len(words) > 0 && r.s.within("the number of words left in "+r.what, int64(len(words)), 0, int64(r.left-len(r.piece))) {
		size := min(pieceWords, r.left)
		n := min(len(words), size-len(r.piece))
		if r.piece, words = append(r.piece, words[:n]...), words[n:]; len(r.piece) == size {
			r.s.Words(r.what, &r.piece, size)
			r.piece, r.left = r.piece[:0], r.left-size
		}
	}
}

// Append reads words of the run until dst has the given length.
func (r *Run) Append(dst []uint32, length int) []uint32 {
	for len(dst) < length && r.s.within("the number of words left in "+r.what, int64(length-len(dst)), 0, int64(r.left+len(r.piece)-r.taken)) {
		if r.taken == len(r.piece) {
			size := min(pieceWords, r.left)
			r.s.Words(r.what, &r.piece, size)
			r.taken, r.left = 0, r.left-size
		}
		n := min(length-len(dst), len(r.piece)-r.taken)
		dst = append(grow(dst, length, n), r.piece[r.taken:][:n]...)
		r.taken += n
	}
	return dst
}
