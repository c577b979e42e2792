package host

import (
	"fmt"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host/internal/setting"
	"github.com/tenor-rates/tenor/host/internal/surveyfile"
)

// joinSurveys reads the source's surveys. A resumed fit reads its own again.
func (s *sample) joinSurveys(use purpose) error {
	var recorded string
	if r := s.Record(); r != nil && s.file.SurveyNoise != nil {
		recorded = append(setting.ParseFlags(r.Flags)["surveys"], "FILE")[0]
	}
	if s.surveyFile = s.from.source.Surveys; s.surveyFile == "" && use == toResume {
		s.surveyFile = recorded
	}
	switch {
	case s.surveyFile == "" && recorded != "" && use == toFilter:
		s.host.note(fmt.Sprintf("%s was fitted with --surveys %s; without that flag, the states and the likelihood come from the yields alone", s.label, recorded))
	case s.surveyFile == "" && recorded != "" && use == toFit:
		s.host.warn(fmt.Sprintf("%s was fitted with --surveys %s, which this refit drops; add --resume to keep the file's own settings", s.label, recorded))
	case s.surveyFile == "":
	case use != toFit && use != toResume && use != toFilter:
		return core.Invalidf("--surveys only informs a fit or a filter, and forecasters' answers are not simulated; leave it out")
	case use == toFilter && recorded == "":
		return core.Invalidf("%s was not fitted with surveys, so the sizes of their errors are unknown; leave --surveys out, or fit with it", s.label)
	default:
		return s.readSurveys()
	}
	return nil
}

func (s *sample) readSurveys() error {
	file, err := surveyfile.Read(s.surveyFile)
	if err != nil {
		return err
	}
	s.host.note(file.Notes...)
	s.host.warn(file.Warnings...)
	s.surveys = file.Surveys
	return nil
}
