package check

import (
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/arctyrex/arctyrex/frontend/c/internal/cpp"
	"github.com/arctyrex/arctyrex/frontend/c/internal/diag"
)

// A construct is something that C++ has and C lacks. Its pattern matches tokens with one
// space after each, in which NAME is any name and TYPE one that is known to name a type.
type construct struct{ pattern, name, cForm string }

var constructs = []construct{
	{`template <`, "a template", "write the function or the struct for each type, or use a macro"},
	{`using namespace|namespace (NAME )?[{=]`, "a namespace", "leave it out, and give the names a prefix if they clash"},
	{`using NAME [=:]`, "using", "write typedef TYPE NAME;"},
	{`extern "C"`, `extern "C"`, "leave it out, or put it within #ifdef __cplusplus"},
	{`enum (class|struct) NAME`, "a scoped enum", "write a plain enum"},
	{`class NAME [{:;]`, "a class", "write a struct, and functions that take a pointer to it"},
	{`(public|private|protected) :`, "an access specifier", "leave it out"},
	{`struct NAME : `, "inheritance", "make the base the first member of the struct"},
	{`(static|reinterpret|const|dynamic)_cast <`, "a named cast", "write (TYPE)value"},
	{`(std : : )?(cout|cerr|cin) (<<|>>)`, "a stream", "take inputs as parameters and return results"},
	{`(std : : )?(vector|array|string|span) (<|NAME |& )`, "a container", "use an array of a fixed size"},
	{`std : : (min|max|swap|clamp) `, "a function of <algorithm>", "write it out, as in a < b ? a : b"},
	{`(ac_int|ac_fixed|ap_u?int|XlsInt) <`, "an integer template", "use a type of <stdint.h>, or a bit-field"},
	{`NAME : : NAME`, "a qualified name", "use a plain name, with a prefix if it would clash"},
	{`operator ([^\w ]+ |\( \) |\[ \] )\(`, "an overloaded operator", "write a function with a name"},
	{`constexpr `, "constexpr", "write static const, or #define or enum for a length; before a function, leave it out"},
	{`for \( [^;?()]* : `, "a for over a range", "write for (int i = 0; i < length; i++)"},
	{`\[ ((&|=) )?\] \( [^;]*?\) (-> [^;{]*)?\{`, "a lambda", "write a static function"},
	{`auto (const )?((&|\*) )?NAME =`, "auto", "write the type, or __auto_type"},
	{`TYPE (const )?(\* )*(&|&&) (NAME |[,)])|TYPE \( & NAME \) \[`, "a reference", "use a pointer: declare TYPE *name, use *name, and pass &value; an array needs neither"},
	{`new TYPE |delete (\[ \] )?NAME ;`, "new or delete", "use a local variable, or malloc and free"},
	{`try \{|throw NAME `, "an exception", "return a status, or use assert"},
	{`[(,] (const )?TYPE (\* )*NAME = [^;{]*?\) [{;]`, "a default argument", "pass the argument in every call"},
	{`struct NAME \{ [^{}]*?\) (const )?(: [^{;]*)?\{`, "a member function", "write a function outside the struct that takes a pointer to it"},
	{`TYPE NAME (\[ [^\]]*\] )*\{`, "an initialiser without =", "write = before the value"},
	{`(=|return|[-+*/,(]) TYPE \( [^*]`, "a cast written as a call", "write (TYPE)value"},
}

// explainCPlusPlus, when deferred, rewords an error that a construct of C++ has caused.
func explainCPlusPlus(tokens []cpp.Token) {
	raised := recover()
	err, ok := raised.(*diag.Error)
	if !ok {
		if raised != nil {
			panic(raised)
		}
		return
	}
	named := slices.Contains([]string{".cc", ".cpp", ".cxx", ".c++", ".hpp", ".hh"}, strings.ToLower(filepath.Ext(err.Pos.File.Name)))
	if at, c, found := findConstruct(tokens, err.Pos, named); found {
		at.Fail("%s is C++, and only C is compiled\n%s", c.name, c.cForm)
	}
	switch {
	case named && strings.Contains(err.Cause, "declared with another type"):
		err.Pos.Fail("overloading is C++, and only C is compiled\ngive each function a name of its own")
	case named && strings.HasPrefix(err.Hint, "write "):
		err.Cause += ": C++ allows this, and only C is compiled"
	case named && err.Hint == "":
		err.Hint = "only C is compiled; if this is C++, write it in C"
	}
	panic(err)
}

// findConstruct looks for C++ on the line of an error. In a file that is named as C++,
// the parser may have stumbled on until a later line.
func findConstruct(tokens []cpp.Token, fault diag.Pos, named bool) (at diag.Pos, found construct, ok bool) {
	const reach = 300 // tokens on each side
	middle := slices.IndexFunc(tokens, func(t cpp.Token) bool { return t.Pos == fault })
	if middle < 0 {
		return at, found, false
	}
	types := []string{`void|char|short|int|long|float|double|signed|unsigned|bool|_Bool|\w+_t|(?:struct|union|enum) \w+`}
	near := tokens[max(middle-reach, 0):min(middle+reach, len(tokens))]
	var spelled strings.Builder
	starts := make([]int, len(near))
	for i, t := range near {
		starts[i] = spelled.Len()
		spelled.WriteString(t.Text[:min(len(t.Text), 64)] + " ")
		// A name that opens a parameter list and stands before & is a type, if the parser gave up there.
		if t.Kind == cpp.Name && i > 0 && i+1 < len(near) && near[i+1].Text == "&" && (near[i+1].Pos == fault || near[i-1].Text == "const" || t.Pos == fault && named) {
			types = append(types, regexp.QuoteMeta(t.Text))
		}
	}
	expand := strings.NewReplacer("NAME", `[A-Za-z_]\w*`, "TYPE", "(?:"+strings.Join(types, "|")+")")
	token := func(offset int) cpp.Token {
		i, _ := slices.BinarySearch(starts, offset+1)
		return near[i-1]
	}
	for _, exact := range []bool{true, !named} { // first on the line itself
		for _, c := range constructs {
			for _, match := range regexp.MustCompile(`(?:^| )(`+expand.Replace(c.pattern)+`)`).FindAllStringSubmatchIndex(spelled.String(), -1) {
				first, last := token(match[2]), token(match[3]-1)
				line := first.Pos.Line()
				begun := first.Pos.File == fault.File && (first.Pos.Offset <= fault.Offset || named && line == fault.Line())
				if begun && (last.Pos.Line() >= fault.Line() || !exact) {
					return first.Pos, c, true
				}
			}
		}
	}
	return at, found, false
}
